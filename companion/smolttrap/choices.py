"""The named choices that the command line, the settings file and the analysis share."""

from typing import Literal

Method = Literal["stratified", "two-site", "roper", "simple", "pooled", "darroch", "spline", "daily"]
Interval = Literal["normal", "bootstrap"]
EfficiencyInterval = Literal["wilson", "wald"]
Gaps = Literal["fill", "ignore"]
StrataRule = Literal["release", "midway", "week", "dates"]
Units = Literal["metric", "us"]
TrapType = Literal["screw", "fan"]
Origin = Literal["natural", "hatchery"]

MIN_RECAPTURES = 7
LOW_EFFICIENCY = 0.10
CV_GOAL = 0.10


ExportFormat = Literal["study", "xlsx", "camp", "btspas", "darr"]
