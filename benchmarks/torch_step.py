"""Prints the milliseconds of one Adam step of the shipped network in PyTorch on one thread, on the speed test's batch.

The filters are tried in two forms, and the faster counts.
"""

import statistics
import time
from collections.abc import Callable

import torch
from torch import nn

TRIALS, CHANNELS, SAMPLES = 32, 8, 256
FILTERS, RANK, TAPS, POOL = 16, 2, 9, 32

torch.set_num_threads(1)
spatial = nn.Parameter(torch.randn(FILTERS, RANK, CHANNELS) / 3)
temporal = nn.Parameter(torch.randn(FILTERS, RANK, TAPS) / 3)
norm = nn.BatchNorm1d(FILTERS)
head = nn.Sequential(nn.Dropout(0.4), nn.Linear(FILTERS * SAMPLES // POOL, 2))
adam = torch.optim.Adam([spatial, temporal, *norm.parameters(), *head.parameters()])
trials, classes = torch.randn(TRIALS, CHANNELS, SAMPLES), torch.arange(TRIALS) % 2


def in_two_steps() -> torch.Tensor:
    return nn.functional.conv1d(spatial.flatten(0, 1) @ trials, temporal, padding=TAPS // 2, groups=FILTERS)


def by_whole_kernels() -> torch.Tensor:
    return nn.functional.conv1d(trials, spatial.transpose(1, 2) @ temporal, padding=TAPS // 2)


def step_ms(filtered: Callable[[], torch.Tensor]) -> float:
    started = time.perf_counter()
    adam.zero_grad()
    power = norm(filtered()).square().reshape(TRIALS, -1, POOL).mean(-1)
    nn.functional.cross_entropy(head(torch.log(power + 0.1)), classes).backward()
    adam.step()
    return 1000 * (time.perf_counter() - started)


print(min(statistics.median([step_ms(form) for _ in range(120)][20:]) for form in [in_two_steps, by_whole_kernels]))
