from .classic import KNN as KNN, LDA as LDA, SVM as SVM, RandomForest as RandomForest
from .mahalanobis import Mahalanobis as Mahalanobis
from .networks import MLP as MLP, RecurrentNetwork as RecurrentNetwork
