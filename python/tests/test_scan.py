import math

import pytest

import fermisea


def stern(rs, q):
    """Returns the energy of the 2D gas's plasmon: the zero of the closed form of its RPA, in eps_F."""
    c = q * (1 + q / (math.sqrt(2) * rs))
    return q * c * math.sqrt(1 + 4 / (c * c - q * q))


@pytest.mark.filterwarnings("ignore::fermisea.RunWarning")
def test_a_scan_keeps_a_plain_plasmon_apart_from_the_modes_of_a_phonon(cheap):
    rs, q, phonon, strength = 1, 0.1, 2, 0.2
    plain = {"kind": "heg2d", "rs": rs}
    polar = {**plain, "phonon_energy": f"{phonon} eF", "phonon_strength": strength}
    campaign = {**cheap, "systems": [plain, polar], "momenta": [q], "frequencies": [-1, 1], "spectra": "dyson"}
    energies = fermisea.run(campaign, progress=False).scan(["plasmon_energy"]).plasmon_energy.sel(q=q)

    def modes(case):
        return energies.sel(case=case).to_series().dropna().to_dict()

    assert modes("heg2d_rs1") == {"plasmon": pytest.approx(stern(rs, q), rel=1e-6)}
    coupled = modes("heg2d_rs1_phonon2eF_strength0.2")
    assert coupled["lower"] < stern(rs, q) < phonon < coupled["upper"]  # the two levels repel each other
