/* A real business cycle with public spending, saved in Latin-1: dépenses publiques. */
var y ${Y_t}$ (long_name='output; 100% real'), c $C$, k, h g z;
varexo e_z (long_name='productivité') e_g;
parameters alpha beta delta rho_z rho_g g_share weight rate sd_g;
predetermined_variables k;

alpha = 0.33; delta = 2.5d-2;
rate = 4;                       % per cent a year
beta = (1 + rate/100)^(-1/4);   // follows the rate
rho_z = .95;
rho_g = 0.8;
g_share = 0.2;
sd_g = 0.02;

model;
  # return_next = alpha*y(+1)/k(+1) + 1 - delta;
  [name = 'Euler equation']
  1/c = beta*return_next/c(1);
  [name = 'labour', source = 'first-order condition']
  weight*c/(1 - h) = (1 - alpha)*y/h;
  y = exp(z)*k^alpha*h^(1 - alpha);
  k(+1) - (1 - delta)*k + c + g - y;
  z = rho_z*z(-1) + e_z;
  ln(g/STEADY_STATE(g_share*y)) = rho_g*log(g(-1)/(g_share*steady_state(y))) + e_g;
end;

steady_state_model;
  h = 1/3;
  per_hour = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  k = per_hour*h;
  y = per_hour^alpha*h;
  g = g_share*y;
  c = y - g - delta*k;
  weight = (1 - alpha)*y/h*(1 - h)/c;
  z = 0;
end;

shocks;
  var e_z = 0.007^2;
  var e_g; stderr sd_g;
  corr e_g, e_z = 0.3;
end;

steady;
stoch_simul(order = 1, irf = 12, nograph) y c;

estimated_params;
  rho_g, 0.5, 0, 0.99;
  alpha, beta_pdf, 0.3, 0.05, 0.1, 0.6;
  stderr e_g, inv_gamma_pdf, 0.01, inf;
end;
