"""Widgets that show learning: tolerances, containers, trees, exams and comparisons."""
