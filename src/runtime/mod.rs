//! Values, name resolution, evaluation, lazy cells, compiled formulas and modules.
