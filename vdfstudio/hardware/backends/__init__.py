"""Printers: Verilog, VHDL and C."""
