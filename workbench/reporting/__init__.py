"""What a results folder holds besides its store: tables, figures and the report."""
