"""Prints the milliseconds of one Adam step of EEGNet in JAX on one core, on the speed test's batch.

The filters are in our order and go through the FFT, and the whole step is compiled.
"""

import os
import statistics
import time

# Before JAX starts its threads. Only Linux can hold a process to one core.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import optax  # noqa: E402

Weights = dict[str, jax.Array]
SHAPES = {
    "spatial": (16, 22),
    "temporal": (8, 65),
    "first_norm": (2, 16, 1),
    "depthwise": (16, 17),
    "pointwise": (16, 16),
    "second_norm": (2, 16, 1),
    "head": (16 * 12, 4),
    "bias": (4,),
}


def filtered(signal: jax.Array, filters: jax.Array) -> jax.Array:
    samples, taps = signal.shape[-1], filters.shape[-1]
    size = 1 << (samples + taps - 2).bit_length()
    whole = jnp.fft.irfft(jnp.fft.rfft(signal, size) * jnp.fft.rfft(filters, size), size)
    return whole[..., taps // 2 : taps // 2 + samples]


def end_of_block(signal: jax.Array, norm: jax.Array, pool: int, key: jax.Array) -> jax.Array:
    """Batch norm, ELU, pooling and dropout."""
    centred = signal - signal.mean((0, 2), keepdims=True)
    standard = centred * jax.lax.rsqrt((centred**2).mean((0, 2), keepdims=True) + 1e-5)
    pooled = jax.nn.elu(standard * (1 + norm[0]) + norm[1]).reshape(*signal.shape[:2], -1, pool).mean(-1)
    return pooled * jax.random.bernoulli(key, 0.75, pooled.shape) / 0.75


def loss(weights: Weights, trials: jax.Array, classes: jax.Array, key: jax.Array) -> jax.Array:
    first, second = jax.random.split(key)
    signal = filtered(weights["spatial"] @ trials, weights["temporal"].repeat(2, 0))
    signal = end_of_block(signal, weights["first_norm"], 4, first)
    signal = weights["pointwise"] @ filtered(signal, weights["depthwise"])
    signal = end_of_block(signal, weights["second_norm"], 8, second)
    logits = signal.reshape(len(trials), -1) @ weights["head"] + weights["bias"]
    return optax.softmax_cross_entropy_with_integer_labels(logits, classes).mean()


adam = optax.adam(1e-3)
State = tuple[Weights, optax.OptState, jax.Array]


@jax.jit
def step(state: State, trials: jax.Array, classes: jax.Array) -> State:
    weights, moments, key = state
    key, dropout = jax.random.split(key)
    changes, moments = adam.update(jax.grad(loss)(weights, trials, classes, dropout), moments)
    return optax.apply_updates(weights, changes), moments, key


def main() -> None:
    key = jax.random.key(0)
    weights = {name: jax.random.normal(key, shape) / 8 for name, shape in SHAPES.items()}
    state = (weights, adam.init(weights), key)
    trials, classes = jax.random.normal(key, (32, 22, 384)), jnp.arange(32) % 4
    times = []
    for _ in range(35):
        started = time.perf_counter()
        state = jax.block_until_ready(step(state, trials, classes))
        times.append(1000 * (time.perf_counter() - started))
    print(statistics.median(times[5:]))


main()
