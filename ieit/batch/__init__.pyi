from .running import run_batch as run_batch
from .toolkit import load_data as load_data, log_metrics as log_metrics, save_model as save_model
