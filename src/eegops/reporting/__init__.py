"""What people read: figures, the leaderboard, the report and the model card."""
