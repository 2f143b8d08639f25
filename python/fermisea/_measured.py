"""A measured map, its noise, and the part of a fit that is linear."""

from dataclasses import dataclass

import numpy
import xarray
from numpy.typing import ArrayLike

from fermisea._errors import UsageError
from fermisea._signal import Floats, axis


@dataclass(frozen=True)
class Measured:
    """The arrays are by energy, and then by momentum or angle."""

    data: xarray.DataArray
    dims: tuple[str, str]
    energy: Floats
    k: Floats  # one list, or one for each energy
    counts: Floats  # zero where there is no pixel
    weights: Floats  # 1/sigma, and zero there too
    backgrounds: Floats  # for each energy two orthonormal rows, which span a weighted straight line

    @classmethod
    def of(cls, data: xarray.DataArray, sigma: ArrayLike | None) -> "Measured":
        if not isinstance(data, xarray.DataArray) or data.ndim != 2 or not {"energy", "k"} <= set(data.coords):
            has = (
                f"has the coordinates {list(data.coords)} on {data.dims}"
                if isinstance(data, xarray.DataArray)
                else "is no DataArray"
            )
            raise UsageError(f"data: it {has}; give a map of xarray with two axes, and the coordinates energy and k")
        if data["energy"].ndim != 1 or not set(data["k"].dims) - set(data["energy"].dims):
            raise UsageError("data: energy must run along one of its axes, and k along the other or along both")
        ordered = data.transpose(data["energy"].dims[0], ...)
        energy, k, counts = axis("energy", ordered["energy"]), axis("k", ordered["k"]), ordered.values.astype(float)
        if energy.min() > 0 or energy.max() > -3 * energy.min():
            raise UsageError(
                f"data: its energies run from {energy.min():.4g} to {energy.max():.4g} eV, mostly above the Fermi level; "
                "give E - E_F, which is negative for occupied states, and not the binding or the kinetic energy"
            )
        noise = _poisson(counts) if sigma is None else _like(sigma, data).transpose(*ordered.dims).values
        present = numpy.isfinite(counts) & numpy.isfinite(noise)
        if (noise[present] <= 0).any():
            raise UsageError("sigma: it must be positive; NaN leaves a pixel out")
        present &= present.sum(axis=1, keepdims=True) > 2  # the background alone would fit fewer
        if present.any(axis=1).sum() < 2:
            raise UsageError("data: it has too few pixels that are not NaN")
        weights = numpy.where(present, 1 / numpy.where(present, noise, 1), 0)
        lines = numpy.stack([weights, weights * (k - k.mean())], axis=-1)
        backgrounds = numpy.linalg.qr(lines)[0].transpose(0, 2, 1) * present[:, None, :]
        dims = str(ordered.dims[0]), str(ordered.dims[1])
        return cls(data, dims, energy, k, numpy.where(present, counts, 0), weights, backgrounds)

    @property
    def pixels(self) -> int:
        return int(numpy.count_nonzero(self.weights))

    @property
    def across(self) -> Floats:
        """The horizontal axis of a picture, which label names."""
        return self.k if self.k.ndim == 1 else self.data[self.dims[1]].values.astype(float)

    @property
    def label(self) -> str:
        return "k" if self.k.ndim == 1 else self.dims[1]

    def masked(self, values: Floats) -> Floats:
        return numpy.where(self.weights > 0, values, numpy.nan)

    def like_data(self, values: Floats, name: str) -> xarray.DataArray:
        return xarray.DataArray(values, self.data.coords, self.dims, name).transpose(*self.data.dims)

    def _without_background(self, values: Floats) -> Floats:
        weighted = self.weights * values
        along = numpy.einsum("enk,ek->en", self.backgrounds, weighted)
        return numpy.asarray(weighted - numpy.einsum("enk,en->ek", self.backgrounds, along))

    def _scaled(self, signal: Floats) -> Floats:
        """Returns the signal with the scale, straight in the energy, that fits best. Where it has no value it is zero."""
        signal = numpy.nan_to_num(signal)
        terms = numpy.stack([signal, signal * ((self.energy - self.energy.mean()) / numpy.ptp(self.energy))[:, None]])
        columns = numpy.stack([self._without_background(term).ravel() for term in terms])
        factors = numpy.linalg.lstsq(columns @ columns.T, columns @ self._without_background(self.counts).ravel(), rcond=1e-12)[0]
        return numpy.asarray(numpy.einsum("n,nek->ek", factors, terms))

    def residual(self, signal: Floats) -> Floats:
        """Returns (data - model)/sigma, for the best scale and background."""
        return self._without_background(self.counts - self._scaled(signal))

    def model(self, signal: Floats) -> Floats:
        """Returns that model. It has no value only at an energy without pixels."""
        model, k = self._scaled(signal), numpy.broadcast_to(self.k, self.counts.shape)
        for row, counts, momenta, weights in zip(model, self.counts, k, self.weights, strict=True):
            row += numpy.polyval(numpy.polyfit(momenta, counts - row, 1, w=weights), momenta) if weights.any() else numpy.nan
        return model


def _like(sigma: ArrayLike, data: xarray.DataArray) -> xarray.DataArray:
    try:
        if isinstance(sigma, xarray.DataArray):
            return xarray.zeros_like(data, dtype=float) + xarray.align(sigma, data, join="right")[0]
        return data.copy(data=numpy.broadcast_to(numpy.asarray(sigma, dtype=float), data.shape))
    except (TypeError, ValueError):
        raise UsageError(f"sigma: give one number, or one for each of the {data.shape} pixels") from None


def _poisson(counts: Floats) -> Floats:
    """Returns the root of the mean of each pixel's neighbours. With its own count in that, a fit would favour the low ones."""
    from scipy.ndimage import convolve

    kernel, present = numpy.outer([1.0, 4, 6, 4, 1], [1, 4, 6, 4, 1]), numpy.isfinite(counts)
    kernel[2, 2] = 0
    own = numpy.where(present, counts, 0)
    total, share = (convolve(each, kernel, mode="constant") for each in (own, present.astype(float)))
    return numpy.asarray(numpy.sqrt(numpy.maximum((total + 1e-6 * own) / (share + 1e-6), 1)))
