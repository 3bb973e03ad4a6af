"""Bayesian triangulation of surveys with sales. Only fitting needs the `bayes` extra."""
