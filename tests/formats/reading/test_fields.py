"""Molecules, genotypes and graphs, as the tools of their fields write them."""

import sys
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from rdkit import Chem, DataStructs
from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
from scipy.spatial.distance import pdist, squareform

import autotune

SMILES = ["CCO", "c1ccccc1", "CC(=O)Oc1ccccc1C(=O)O", "C1CCNCC1", "ClC(Cl)(Cl)Cl", "C[N+](C)(C)C.[Cl-]"]
EDGES = [(1, 2), (1, 3), (1, 6), (2, 3), (2, 4), (2, 5), (3, 7), (4, 6), (4, 8), (5, 7), (6, 8), (7, 8)]


def lines(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "row", "label"),
    [
        ("", "{0}\t{1}", "101"),
        ("", "{0}", "CCO"),
        ("", "{0} {3}", "ethyl 1,2-ol"),
        ("SMILES Name\n", "{0} {3}", "ethyl 1,2-ol"),
        ("", "{0},m{1}", "m101"),
        ("CID,MW,smiles\n", "{1},{2},{0}", "101"),
        ("structure;weight\n", "{0};{2}", "CCO"),
    ],
)
def test_molecules_are_measured_by_their_structure(read, header, row, label):
    molecules = [Chem.MolFromSmiles(each) for each in SMILES]
    prints = [GetMorganGenerator(radius=2, fpSize=2048).GetFingerprint(each) for each in molecules]
    truth = 1 - np.array([DataStructs.BulkTanimotoSimilarity(each, prints) for each in prints])
    names = ["ethyl 1,2-ol", *"abcde"]
    instance = read(
        header + lines(row, [(each, 101 + k, 46.5 * k, names[k]) for k, each in enumerate(SMILES)])
    )
    assert instance.labels[0] == label
    for each in instance, autotune.load(SMILES, 2), autotune.load(molecules, 2):
        np.testing.assert_allclose(each.matrix, truth)


def test_molecules_need_rdkit_and_must_be_readable(read, refusal, monkeypatch):
    content = "smiles,mass\n" + lines("{1},{0}.5", enumerate(SMILES))
    assert 'row 5 ("C1CCNCC"), column "smiles": RDKit cannot' in refusal(content.replace("NCC1", "NCC"))
    monkeypatch.setitem(sys.modules, "rdkit", None)
    assert "autotune-mdp[rdkit]" in refusal(content)
    assert read(content, drop="smiles").value([0, 3]) == read(content, columns="mass").value([0, 3]) == 3


@pytest.mark.parametrize(
    "names", [["C1", "C2", "C11", "C22"], ["CO", "NC", "SC", "IN"], ["CC", "CCC", "BB", "B"]]
)
def test_codes_are_not_molecules(read, names):
    assert read("what,x\n" + lines("{1},{0}.5", enumerate(names))).value([0, 3]) == 3


@pytest.mark.parametrize("alleles", [["A", "G"], ["A", "C", "G", "T"], ["120", "124", "130"]])
@pytest.mark.parametrize("names", ["m{0},m{0}.1", "m{0},m{0}", "m{0},", "m{0}_1,m{0}_2", "m{0}a,m{0}b"])
def test_two_alleles_of_a_marker_have_no_order(read, refusal, alleles, names):
    calls = np.random.default_rng(0).choice(alleles, (9, 6, 2))
    calls[2, 1] = calls[5, 4] = "0"

    def unshared(one, other):
        known = [(a, b) for a, b in zip(one, other, strict=True) if "0" not in (*a, *b)]
        return np.mean([1 - (Counter(a) & Counter(b)).total() / 2 for a, b in known])

    header = ",".join(["ID", *map(names.format, range(6))])
    content = header + "\n" + "".join(f"p{k},{','.join(row.ravel())}\n" for k, row in enumerate(calls))
    doubtful = alleles[0].isdigit() and names[-1] in "2b"
    assert not doubtful or "--format alleles" in refusal(content)
    instance = read(content, format="alleles" if doubtful else None)
    np.testing.assert_allclose(
        squareform(instance.matrix), [unshared(*pair) for pair in combinations(calls, 2)]
    )
    kernel = instance.distances.compiled
    block = kernel.block(np.arange(9), kernel.targets(np.arange(9)), instance.distances.metric.finish)
    np.testing.assert_allclose(block, instance.matrix)


@pytest.mark.parametrize("call", ["{}{}", "{}/{}", "{}|{}"])
def test_nor_have_those_in_one_cell(read, call):
    rows = [("AG", "CT"), ("GA", "TC"), ("AA", "CC"), ("AA", "CT"), ("AG", "CC"), ("GA", "CC")]
    instance = read(
        "name,m1,m7\n"
        + lines("p{},{},{}", [(k, call.format(*a), call.format(*b)) for k, (a, b) in enumerate(rows)])
    )
    assert instance.matrix[0].tolist() == [0, 0, 1, 0.5, 0.5, 0.5]


@pytest.mark.parametrize("header", ["#FID IID PC1 PC2\n", "FID IID PC1 PC2\n", ""])
def test_principal_components_are_unscaled_and_their_ids_left_out(read, header):
    rng = np.random.default_rng(0)
    ids, components = rng.integers(10**6, 10**7, 9), (rng.uniform(-0.5, 0.5, (9, 2)) * [1, 0.1]).round(5)
    instance = read(header + lines("{0} {0} {1[0]} {1[1]}", zip(ids, components, strict=True)))
    assert instance.labels == list(map(str, ids))
    np.testing.assert_allclose(instance.matrix, squareform(pdist(components)))


def test_qiimes_row_declares_the_types(read):
    content = "#SampleID\tcage\tph\n#q2:types\tcategorical\tnumeric\na\t40\t5\nb\t4\t6\nc\t2\t9\n"
    assert read(content).matrix[0].tolist() == [0, (1 + 0.25) / 2, 1]


@pytest.mark.parametrize(
    ("start", "row"),
    [
        ("source,target\n", "{},{}"),
        ("", "{} {}"),
        ("# Directed graph\n# Nodes: 8 Edges: 24\n# FromNodeId\tToNodeId\n", "{0}\t{1}\n{1}\t{0}\n{0}\t{0}"),
        ("% sym unweighted\n% 12 8 8\n", "{1} {0}\n{0} {1}"),
        ("Source,Target,Type\n", "{},{},Undirected"),
        ("%MatrixMarket matrix coordinate pattern symmetric\n8 8 12\n", "{1} {0}"),
        ("%%MatrixMarket matrix coordinate unsigned-integer general\n%\n8 8 12\n", "{} {} 1"),
    ],
)
def test_each_edge_of_an_unweighted_graph_is_a_distance_of_one(read, start, row):
    instance = read(start + lines(row, EDGES))
    assert (np.argwhere(np.triu(instance.matrix) == 1) + 1).tolist() == list(map(list, EDGES))
    assert instance.matrix.sum() == 2 * len(EDGES)


def test_two_columns_that_may_be_points_or_edges(read, refusal):
    mixed = [pair[:: 1 if k % 2 else -1] for k, pair in enumerate(EDGES)]
    assert "--format edges" in refusal(lines("{} {}", mixed))
    assert (read(lines("{} {}", mixed), format="edges").n, read(lines("{} {}", mixed), format="table").n) == (
        8,
        12,
    )
    assert autotune.load(np.array(mixed), 2, format="edges").matrix.sum() == 24
    assert read(lines("v{} v{}", mixed)).matrix.sum() == 24
    assert "--format edges" in refusal("V1,V2\n" + lines("{},{}", EDGES))
    assert "--header" in refusal("8 12\n" + lines("{} {}", EDGES))
    assert "--no-header" in refusal(
        "a,b\n" + "".join(f"v{k},v{k + 1}\n" for k in range(50)) + "a,v1", format="edges"
    )
    assert read("x,y\n" + lines("{},{}", EDGES)).n == 12
    for seed in range(20):
        assert autotune.load(pd.DataFrame(np.random.default_rng(seed).integers(0, 100, (80, 2))), 2).n == 80


def test_files_that_would_pass_for_tables_are_named(refusal):
    assert "VCF" in refusal("##fileformat=VCFv4.2\n#CHROM\tPOS\ts1\n1\t5\t0/1\n1\t9\t1/1\n")
    assert "FASTA" in refusal(">one 1\nACGTACGTACGT\n>two 2\nACGTACGTACGA\n")
    assert "SD file" in refusal(Chem.MolToMolBlock(Chem.MolFromSmiles("CCO")))


@pytest.mark.parametrize(
    ("file", "m", "best", "value"),
    [
        ("numeric-header/nir.csv", 3, ["leaf0", "leaf1", "leaf4"], 2.593772),
        ("mash-pair-list/dist.tsv", 3, ["isoA.fna", "isoB.fna", "isoD.fna"], 0.501),
        ("nexus-distances/d.nex", 3, ["LectA", "LectB", "LectD"], 0.501),
        ("matrix-market-one-percent/net.mtx", 4, [0, 2, 4, 8], 6),
        ("two-column-edges/ties.csv", 4, ["1", "2", "3", "8"], 6),
        ("allele-pairs/geno.csv", 2, ["plum3", "plum4"], 0.6),
        ("plink-eigenvec/pca.eigenvec", 3, ["4371479", "2454921", "5794793"], 2.698647),
        ("qiime-declared-category/metadata.tsv", 3, ["gs1", "gs8", "gs9"], 2.258454),
    ],
)
def test_reported_files(shared, file, m, best, value):
    instance = autotune.load(shared / "faults" / file, m, metric="euclidean" if "nir" in file else None)
    chosen = max(combinations(range(instance.n), m), key=instance.value)
    assert [instance.labels[item] if instance.labels else item for item in chosen] == best
    assert instance.value(chosen) == pytest.approx(value, abs=1e-6)
