"""Prints the milliseconds of one Adam step of the shipped network in JAX on one core, on the speed test's batch.

The whole step is compiled. The filters are tried in three forms, and the fastest counts.
"""

import functools
import os
import statistics
import time
from collections.abc import Callable

# Before JAX starts its threads. Only Linux can hold a process to one core.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import optax  # noqa: E402

TRIALS, CHANNELS, SAMPLES = 32, 8, 256
FILTERS, RANK, TAPS, POOL, KEPT = 16, 2, 9, 32, 0.6
SHAPES = {
    "spatial": (RANK, FILTERS, CHANNELS),
    "temporal": (RANK, FILTERS, TAPS),
    "norm": (2, FILTERS, 1),
    "head": (FILTERS * SAMPLES // POOL, 2),
    "bias": (2,),
}
Weights = dict[str, jax.Array]
Filtering = Callable[[Weights, jax.Array], jax.Array]


def padded(trials: jax.Array) -> jax.Array:
    return jnp.pad(trials, ((0, 0), (0, 0), (TAPS // 2, TAPS // 2)))


def by_shifts(weights: Weights, trials: jax.Array) -> jax.Array:
    mixed = jnp.einsum("rfc,bct->rbft", weights["spatial"], padded(trials))
    taps = [(rank, tap) for rank in range(RANK) for tap in range(TAPS)]
    terms = [mixed[rank, :, :, tap : tap + SAMPLES] * weights["temporal"][rank, :, tap, None] for rank, tap in taps]
    return functools.reduce(jnp.add, terms)


def kernels(weights: Weights) -> jax.Array:
    return jnp.einsum("rfc,rfk->fck", weights["spatial"], weights["temporal"])


def by_convolution(weights: Weights, trials: jax.Array) -> jax.Array:
    return jax.lax.conv_general_dilated(trials, kernels(weights), (1,), "SAME")


def by_one_product(weights: Weights, trials: jax.Array) -> jax.Array:
    lagged = jnp.stack([padded(trials)[:, :, tap : tap + SAMPLES] for tap in range(TAPS)], 2)
    return jnp.einsum("fck,bckt->bft", kernels(weights), lagged)


def loss(weights: Weights, filtered: Filtering, trials: jax.Array, classes: jax.Array, key: jax.Array) -> jax.Array:
    signal = filtered(weights, trials)
    centred = signal - signal.mean((0, 2), keepdims=True)
    standard = centred * jax.lax.rsqrt((centred**2).mean((0, 2), keepdims=True) + 1e-5)
    power = ((standard * (1 + weights["norm"][0]) + weights["norm"][1]) ** 2).reshape(TRIALS, -1, POOL).mean(-1)
    features = jnp.log(power + 0.1) * jax.random.bernoulli(key, KEPT, power.shape) / KEPT
    logits = features @ weights["head"] + weights["bias"]
    return optax.softmax_cross_entropy_with_integer_labels(logits, classes).mean()


adam = optax.adam(1e-3)
State = tuple[Weights, optax.OptState, jax.Array]


@functools.partial(jax.jit, static_argnums=1)
def step(state: State, filtered: Filtering, trials: jax.Array, classes: jax.Array) -> State:
    weights, moments, key = state
    key, dropout = jax.random.split(key)
    changes, moments = adam.update(jax.grad(loss)(weights, filtered, trials, classes, dropout), moments)
    return optax.apply_updates(weights, changes), moments, key


def step_ms(filtered: Filtering) -> float:
    key = jax.random.key(0)
    weights = {name: jax.random.normal(key, shape) / 8 for name, shape in SHAPES.items()}
    state = (weights, adam.init(weights), key)
    trials, classes = jax.random.normal(key, (TRIALS, CHANNELS, SAMPLES)), jnp.arange(TRIALS) % 2
    times = []
    for _ in range(120):
        started = time.perf_counter()
        state = jax.block_until_ready(step(state, filtered, trials, classes))
        times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times[20:])


print(min(map(step_ms, [by_shifts, by_convolution, by_one_product])))
