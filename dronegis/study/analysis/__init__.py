"""From runs to estimates: working days, warm-up, confidence intervals and the stability test."""
