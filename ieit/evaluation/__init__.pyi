from .comparison import compare as compare
from .methods import METHODS as METHODS, make_method as make_method
from .refusal import Refusal as Refusal
from .results import Comparison as Comparison, Evaluation as Evaluation, Fold as Fold
from .splits import SPLITS as SPLITS, pool as pool, split as split
