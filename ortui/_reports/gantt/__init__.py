"""Drawing the Gantt chart as styled lines."""
