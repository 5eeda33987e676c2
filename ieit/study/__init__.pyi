from .depth import PRESETS as PRESETS, go_deeper as go_deeper
from .papers import EXPERIMENTS as EXPERIMENTS, run_experiment as run_experiment
from .split import Study as Study
from .tuning import Settings as Settings
