from . import charts as charts
from .labs import open_lab as open_lab
from .report import export_report as export_report
from .showing import show as show
