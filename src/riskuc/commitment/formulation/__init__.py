"""The Pyomo model, a file for each family of constraints. Equations: docs/formulation.md."""
