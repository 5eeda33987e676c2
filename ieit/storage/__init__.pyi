from .library import Item as Item, Library as Library
