"""The teacher's side of the course: handing the labs out in a language, and marking a class."""
