"""Pictures of instances and solutions."""
