from .body import electrodes as electrodes, forearm as forearm, hand as hand
from .method import (
    bits as bits,
    container as container,
    containers as containers,
    corridor as corridor,
)
