"""A register-transfer description, from which Verilog, VHDL and the inventory all come."""
