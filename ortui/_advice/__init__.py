"""Advice: what has been learnt, sampled futures, and the instructions that pay in them."""
