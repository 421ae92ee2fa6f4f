"""Everything that is stored: days, sites, journals, duration files and case logs."""
