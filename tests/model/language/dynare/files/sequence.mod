// What holds is what the statements leave behind, in their order.
var x f1 f2 f3 f4;
varexo u w level;
parameters a b c d s;

a = 0.5;
b = a/2;
a = 0.8;
half = 1/2; twice = 2*a;
set_param_value('a', a - 0.1);
c = half*twice + a;
copy = a;
d = -copy^2 + 2^-1*3 - 8/4/2;
s = 0.3;
if a > 0
  disp('it''s only MATLAB; % not a comment')
end

model;
  x = a*x(-1) + b*u + c*w + d*level;
  f1 = sqrt(x^2 + 1) + abs(x) + max(x, -20)*min(1, 2*x) + sign(x)*cbrt(x);
  f2 = normcdf(x) + normpdf(x, -1, 2) + normcdf(x, -1, 3) + erf(x/4) + log10(1 - x);
  f3 = sin(x) + cos(x)*tan(x/4) + atan(x) + asin(x/9) - acos(x/9);
  f4 = (x < 1)*x + (x >= 5)*2*x + (a != b)*exp(x) + (a == b) - -x^2;
end;

initval;
  level = 0.25;
  x = d*level/(1 - a);
  f1 = x + 1;
end;

shocks;
  var level = 9;
end;
shocks(overwrite);
  var u; stderr s;
  corr u, w = 0.5;
  var w = 4;
end;
s = 5;
shocks;
  var w = 9;
end;

steady(tolf = 1e-13);
stoch_simul(order = 1, irf = 12, nograph);
a = 0;
