"""A language model of the Llama kind, run by ONNX Runtime with 8-bit weights.

The graph is written out here, so that only numbers are read from a model's folder, and never code.
The equations are those of Touvron et al. 2023 (LLaMA), with the grouped-query attention of Ainslie et al. 2023.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

# ONNX Runtime reports its use to Microsoft unless this is set before it loads.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

import numpy as np
import onnx
import onnxruntime
from numpy.typing import NDArray
from pydantic import BaseModel, ValidationError
from safetensors import safe_open

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError

Singles = NDArray[np.float32]
_BLOCK = 64  # So many weights share a scale.

# `x` is (tokens, width). Attention is per group of heads that share their keys, over the slots and the new tokens.
_LAYER = """
    a{n} = RMSNormalization <epsilon = {epsilon:e}> (x{n}, attention_norm{n})
    qkv{n} = {qkv}
    flat{n} = Reshape (qkv{n}, tokens_heads_size)
    heads{n} = Transpose <perm = [1, 0, 2]> (flat{n})
    qk{n}, new_values{n} = Split <axis = 0> (heads{n}, qk_and_v)
    turned{n} = MatMul (qk{n}, quarter_turn)
    along{n} = Mul (qk{n}, cos)
    across{n} = Mul (turned{n}, sin)
    placed{n} = Add (along{n}, across{n})
    q{n}, new_keys{n} = Split <axis = 0> (placed{n}, q_and_k)
    queries{n} = Reshape (q{n}, groups_queries_size)
    to_old{n} = com.microsoft.FusedMatMul <alpha = {scale:e}> (queries{n}, keys{n})
    to_new{n} = com.microsoft.FusedMatMul <alpha = {scale:e}, transB = 1> (queries{n}, new_keys{n})
    scores{n} = Concat <axis = 2> (to_old{n}, to_new{n})
    masked{n} = Add (scores{n}, mask)
    shares{n} = Softmax (masked{n})
    of_old{n}, of_new{n} = Split <axis = 2> (shares{n}, old_and_new)
    from_old{n} = MatMul (of_old{n}, values{n})
    from_new{n} = MatMul (of_new{n}, new_values{n})
    found{n} = Add (from_old{n}, from_new{n})
    by_head{n} = Reshape (found{n}, heads_tokens_size)
    by_token{n} = Transpose <perm = [1, 0, 2]> (by_head{n})
    attended{n} = Flatten (by_token{n})
    o{n} = {out}
    y{n} = Add (x{n}, o{n})
    b{n} = RMSNormalization <epsilon = {epsilon:e}> (y{n}, mlp_norm{n})
    both{n} = {gate_and_up}
    gate{n}, up{n} = Split <axis = 1, num_outputs = 2> (both{n})
    open{n} = com.microsoft.QuickGelu <alpha = 1.0> (gate{n})
    gated{n} = Mul (open{n}, up{n})
    d{n} = {down}
    x{following} = Add (y{n}, d{n})
"""
_GRAPH = """
<ir_version: 10, opset_import: ["" : 23, "com.microsoft" : 1]>
llama (float[N, W] x0, float[N, D] cos, float[N, D] sin, float[Q, S] mask, int64[2] old_and_new, int64[R] wanted {old})
    => (float[R, V] probabilities {new}) {{
    {layers}
    last = Gather (x{count}, wanted)
    normed = RMSNormalization <epsilon = {epsilon:e}> (last, final_norm)
    logits = {head}
    probabilities = Softmax (logits)
}}
"""


class _LlamaConfig(BaseModel):
    """What is read of `config.json`. Variants that the graph does not compute are refused."""

    model_type: Literal["llama"]
    hidden_size: int
    num_hidden_layers: int
    num_attention_heads: int
    num_key_value_heads: int
    rms_norm_eps: float
    rope_theta: float
    bos_token_id: int
    tie_word_embeddings: bool = False
    hidden_act: Literal["silu"] = "silu"
    attention_bias: Literal[False] = False
    mlp_bias: Literal[False] = False
    rope_scaling: None = None

    @property
    def head_size(self) -> int:
        return self.hidden_size // self.num_attention_heads

    @property
    def radians_per_place(self) -> Floats:
        """(head_size,). A token's place in the text is told by turning its keys and queries (Su et al. 2021)."""
        return np.tile(self.rope_theta ** -(np.arange(0, self.head_size, 2) / self.head_size), 2)


class Network:
    """Reads tokens into numbered slots, where later tokens can attend to them.

    Attributes:
        first_token: The one with which a text starts.
    """

    def __init__(self, folder: Path, slots: int) -> None:
        try:
            self._config = config = _LlamaConfig.model_validate_json((folder / "config.json").read_bytes())
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(
                f"config.json is not that of a plain Llama model such as SmolLM2 ({fault['loc']}: {fault['msg']})"
            ) from error
        self.slots, self.first_token = slots, config.bos_token_id
        with safe_open(folder / "model.safetensors", "numpy") as file:
            self._embeddings = file.get_tensor("model.embed_tokens.weight")
            graph = _GraphBuilder(config, file).build().SerializeToString()
        options = onnxruntime.SessionOptions()
        # One core is left to the flicker and the decoder.
        options.intra_op_num_threads, options.log_severity_level = 1, 4
        self._session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        groups = config.num_hidden_layers, config.num_key_value_heads
        self._keys = np.zeros((*groups, config.head_size, slots), np.float32)
        self._values = np.zeros((*groups, slots, config.head_size), np.float32)
        self._memory = {f"keys{n}": keys for n, keys in enumerate(self._keys)}
        self._memory |= {f"values{n}": values for n, values in enumerate(self._values)}

    def read(self, tokens: Sequence[int], paths: Sequence[Sequence[int]], wanted: Sequence[int]) -> Singles:
        """(wanted, vocabulary) probabilities of what follows the tokens at the `wanted` indices.

        A token's path is the slots of the text up to it, and ends in the free slot that it is to take.
        """
        config, slots = self._config, [path[-1] for path in paths]
        mask = np.full((len(tokens), self.slots), -np.inf, np.float32)
        for row, path in zip(mask, paths, strict=True):
            row[list(path)] = 0
        mask = np.hstack([mask, mask[:, slots]])
        mask[:, slots] = -np.inf
        angles = np.outer([len(path) - 1 for path in paths], config.radians_per_place)
        inputs = {
            "x0": self._embeddings[list(tokens)].astype(np.float32),
            "cos": np.cos(angles).astype(np.float32),
            "sin": np.sin(angles).astype(np.float32),
            "mask": np.tile(mask, (config.num_attention_heads // config.num_key_value_heads, 1)),
            "old_and_new": np.array([self.slots, len(tokens)], np.int64),
            "wanted": np.array(wanted, np.int64),
        }
        probabilities, *new = self._session.run(None, inputs | self._memory)
        self._keys[..., slots] = np.array(new[::2]).swapaxes(2, 3)
        self._values[:, :, slots] = new[1::2]
        return np.asarray(probabilities)

    def move_back(self, slots: Sequence[int], places: int) -> None:
        """Make the tokens in these slots stand so many places earlier in the text."""
        angles = (-places * self._config.radians_per_place[:, None]).astype(np.float32)
        keys = self._keys[..., slots]
        first, second = np.split(keys, 2, axis=2)
        self._keys[..., slots] = keys * np.cos(angles) + np.concatenate([-second, first], axis=2) * np.sin(angles)


class _GraphBuilder:
    def __init__(self, config: _LlamaConfig, file: safe_open) -> None:
        self._config = config
        self._file = file
        self._model = onnx.ModelProto()

    def build(self) -> onnx.ModelProto:
        config = self._config
        heads, groups, size = config.num_attention_heads, config.num_key_value_heads, config.head_size
        shapes = {
            "tokens_heads_size": [-1, heads + 2 * groups, size],
            "qk_and_v": [heads + groups, groups],
            "q_and_k": [heads, groups],
            "groups_queries_size": [groups, -1, size],
            "heads_tokens_size": [heads, -1, size],
        }
        for name, shape in shapes.items():
            self._add(name, np.array(shape, np.int64))
        self._add("quarter_turn", (np.eye(size, k=size // 2) - np.eye(size, k=-size // 2)).astype(np.float32))
        self._add("final_norm", self._weights("model.norm"))
        layers = range(config.num_hidden_layers)
        text = _GRAPH.format(
            old="".join(f", float[G, D, C] keys{n}, float[G, C, D] values{n}" for n in layers),
            new="".join(f", float[G, N, D] new_keys{n}, float[G, N, D] new_values{n}" for n in layers),
            layers="".join(map(self._layer, layers)),
            count=len(layers),
            epsilon=config.rms_norm_eps,
            head=self._product("normed", "model.embed_tokens" if config.tie_word_embeddings else "lm_head"),
        )
        self._model.MergeFrom(onnx.parser.parse_model(text))
        return self._model

    def _layer(self, n: int) -> str:
        layer = f"model.layers.{n}"
        self._add(f"attention_norm{n}", self._weights(f"{layer}.input_layernorm"))
        self._add(f"mlp_norm{n}", self._weights(f"{layer}.post_attention_layernorm"))
        return _LAYER.format(
            n=n,
            following=n + 1,
            epsilon=self._config.rms_norm_eps,
            scale=self._config.head_size**-0.5,
            qkv=self._product(f"a{n}", *(f"{layer}.self_attn.{part}_proj" for part in "qkv")),
            out=self._product(f"attended{n}", f"{layer}.self_attn.o_proj"),
            gate_and_up=self._product(f"b{n}", f"{layer}.mlp.gate_proj", f"{layer}.mlp.up_proj"),
            down=self._product(f"gated{n}", f"{layer}.mlp.down_proj"),
        )

    def _product(self, source: str, *matrices: str) -> str:
        """The operation that multiplies `source` by these (outputs, inputs) matrices, stacked and rounded to 8 bits."""
        weights = np.concatenate([self._weights(name) for name in matrices])
        blocks = weights.reshape(len(weights), -1, _BLOCK)
        scales = np.maximum(np.abs(blocks).max(axis=2), 1e-12) / 127
        blocks /= scales[..., None]
        blocks += 128.5
        self._add(f"{source}_weights", blocks.astype(np.uint8))
        self._add(f"{source}_scales", scales)
        sizes = f"N = {len(weights)}, K = {weights.shape[1]}, bits = 8, block_size = {_BLOCK}, accuracy_level = 4"
        return f"com.microsoft.MatMulNBits <{sizes}> ({source}, {source}_weights, {source}_scales)"

    def _weights(self, name: str) -> Singles:
        return np.asarray(self._file.get_tensor(f"{name}.weight"), np.float32)

    def _add(self, name: str, values: NDArray[np.generic]) -> None:
        self._model.graph.initializer.append(onnx.numpy_helper.from_array(values, name))
