"""The parts of tools/compare-modelica."""
