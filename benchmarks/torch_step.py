"""Prints the milliseconds of one Adam step of EEGNet in single-threaded PyTorch, on the speed test's batch.

The filters are in our order, the spatial before the temporal, which is less work than the paper's.
"""

import statistics
import time

import torch
from torch import nn

torch.set_num_threads(1)
spatial = nn.Conv1d(22, 16, 1, bias=False)
temporal = nn.Parameter(torch.randn(8, 1, 65) / 8)
rest = nn.Sequential(
    nn.BatchNorm1d(16),
    nn.ELU(),
    nn.AvgPool1d(4),
    nn.Dropout(0.25),
    nn.Conv1d(16, 16, 17, padding=8, groups=16, bias=False),
    nn.Conv1d(16, 16, 1, bias=False),
    nn.BatchNorm1d(16),
    nn.ELU(),
    nn.AvgPool1d(8),
    nn.Dropout(0.25),
    nn.Flatten(),
    nn.Linear(16 * 12, 4),
)
adam = torch.optim.Adam([*spatial.parameters(), temporal, *rest.parameters()])
trials, classes = torch.randn(32, 22, 384), torch.arange(32) % 4


def step_ms() -> float:
    started = time.perf_counter()
    adam.zero_grad()
    filtered = nn.functional.conv1d(spatial(trials), temporal.repeat_interleave(2, 0), padding=32, groups=16)
    nn.functional.cross_entropy(rest(filtered), classes).backward()
    adam.step()
    return 1000 * (time.perf_counter() - started)


print(statistics.median([step_ms() for _ in range(35)][5:]))
