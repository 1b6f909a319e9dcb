"""Prints the milliseconds of one Adam step of EEGNet in single-threaded PyTorch, on the speed test's batch."""

import statistics
import time

import torch
from torch import nn

torch.set_num_threads(1)
network = nn.Sequential(
    nn.Conv2d(1, 8, (1, 65), padding=(0, 32), bias=False),
    nn.BatchNorm2d(8),
    nn.Conv2d(8, 16, (22, 1), groups=8, bias=False),
    nn.BatchNorm2d(16),
    nn.ELU(),
    nn.AvgPool2d((1, 4)),
    nn.Dropout(0.25),
    nn.Conv2d(16, 16, (1, 17), padding=(0, 8), groups=16, bias=False),
    nn.Conv2d(16, 16, 1, bias=False),
    nn.BatchNorm2d(16),
    nn.ELU(),
    nn.AvgPool2d((1, 8)),
    nn.Dropout(0.25),
    nn.Flatten(),
    nn.Linear(16 * 12, 4),
)
adam = torch.optim.Adam(network.parameters())
trials, classes = torch.randn(32, 1, 22, 384), torch.arange(32) % 4


def step_ms() -> float:
    started = time.perf_counter()
    adam.zero_grad()
    nn.functional.cross_entropy(network(trials), classes).backward()
    adam.step()
    return 1000 * (time.perf_counter() - started)


print(statistics.median([step_ms() for _ in range(35)][5:]))
