from .descriptions import DESCRIPTIONS as DESCRIPTIONS, describe as describe
from .features import (
    FEATURE_SETS as FEATURE_SETS,
    FEATURES as FEATURES,
    column_names as column_names,
    extract as extract,
)
from .filters import (
    FILTER_FAMILIES as FILTER_FAMILIES,
    Envelope as Envelope,
    Filter as Filter,
    wiener as wiener,
)
from .onsets import OnsetDetector as OnsetDetector, find_onsets as find_onsets
from .quality import ChannelQuality as ChannelQuality, assess_channels as assess_channels
from .windows import sliding_windows as sliding_windows
