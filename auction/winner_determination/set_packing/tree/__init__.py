"""A compiled branch and bound, whose one tree can serve every marginal problem."""
