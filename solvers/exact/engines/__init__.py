"""CP-SAT and CBC, and how a model goes through one."""
