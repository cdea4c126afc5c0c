// A planner chooses public goods out of an output that needs capital.
var c g k z;
varexo e;
parameters beta alpha weight;
beta = 0.98; alpha = 0.3; weight = 0.4;

model;
  1/c = beta/c(+1)*(alpha*exp(z(+1))*k^(alpha - 1) + 0.9);
  c + g + k = exp(z)*k(-1)^alpha + 0.9*k(-1);
  z = 0.7*z(-1) + e;
end;

initval; g = 0.3; end;
steady_state_model;
  z = 0;
  k = (alpha/(1/beta - 0.9))^(1/(1 - alpha));
  c = k^alpha - 0.1*k - g;
end;

shocks; var e; stderr 0.01; end;
planner_objective log(c) + weight*log(g);
ramsey_model(planner_discount=1/(1 + 0.03), instruments=(g));
stoch_simul(order=1);
