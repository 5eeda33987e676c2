"""One reader for each family of files. `ieit.data.reading` chooses among them."""
