// Long leads and lags, news, old expectations and a unit root.
var g value level change forecast_error;
varexo news now;
parameters rho;
rho = 0.7;

model(linear);
  g = rho*g(-1) + 0.1*g(-3) + news(-4) + now + now(+1);
  value = 0.9*value(+3) + g(+2);
  level = level(-1) + g;
  change = diff(level) + diff(g);
  forecast_error = g - EXPECTATION(-2)(g);
end;

shocks;
  var news = 4;
  var now = 1;
  var news, now = -0.5;
end;

stoch_simul(order = 1, irf = 12, nograph);
