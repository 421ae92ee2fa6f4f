"""How good the forecasts and the advice would have been on a hospital's recorded days."""
