function [ys, params, check] = outside_steadystate(ys, exo, M_, options_)
for k = 1:M_.param_nbr
  eval([M_.param_names{k} ' = M_.params(' int2str(k) ');']);
end
check = 0;
z = 1;
scale = target / 2;
%{
scale = 100;
%}
h = fsolve(@(h) h^2 / (1 - h) - 0.1 * scale * h^0.7, ...
           0.2, optimset('TolFun', 1e-14, 'TolX', 1e-14));
y = scale * h^0.7;
params = NaN(M_.param_nbr, 1);
for k = 1:M_.param_nbr
  eval(['params(' int2str(k) ') = ' M_.param_names{k} ';']);
end
for k = 1:M_.orig_endo_nbr
  eval(['ys(' int2str(k) ') = ' M_.endo_names{k} ';']);
end
