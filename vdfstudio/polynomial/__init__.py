"""FIR filters whose taps are polynomials in one variable, and their design for any linear error."""
