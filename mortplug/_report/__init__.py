"""Pages, figures, workbooks and terminal tables, drawn from run folders alone."""
