// The steady state is in a MATLAB file, and the responses are of logs.
var y h z;
varexo e;
parameters rho scale target;
rho = 0.9;
target = 2;

model;
  y = scale*z*h^0.7;
  h^2/(1 - h) = 0.1*y;
  log(z) = rho*log(z(-1)) + e;
end;

shocks;
  var e; stderr 0.01;
end;

stoch_simul(order = 1, irf = 12, loglinear, nograph);
