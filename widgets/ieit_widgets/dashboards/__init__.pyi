from .compare import Compare as Compare
from .explore import Explore as Explore
from .live import Live as Live
from .trees import Trees as Trees
