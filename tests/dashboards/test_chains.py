def test_the_game_is_won_on_the_sample_and_lost_on_other_jobs(visit):
    page = visit("chains")
    assert page.tables[0]["end"].tolist() == [4, 5, 7, 8, 9, 10, 14]
    assert sorted(page.tables[0]["length"]) == [1, 3, 3, 3, 4, 5, 5]
    assert len(page.charts) == 1
    page.upload("length,count\n1,7\n", label="Jobs").click("Play")
    assert "Proven impossible" in page.markdown
    assert not page.charts


def test_a_chain_comes_with_its_alternatives(visit):
    page = visit("chains", **{"splits.problem": "Chain"})
    page.upload("weight\n1\n2\n3\n4\n5\n", label="Units")
    page.upload("split\n1\n3\n3\n7\n", label="Splits").click("Reconstruct")
    chains = sorted(chain.split() for chain in page.tables[0]["units in order"])
    assert chains == [list("12453"), list("12543")]
    assert "There are no others" in page.markdown
    page.upload("split\n1\nheavy\n", "mass spec.csv", label="Splits").click("Reconstruct")
    assert 'mass spec.csv, line 3, column "split": "heavy"' in page.text


def test_a_spectrum_is_ordered_by_its_composition(visit):
    page = visit("chains", **{"splits.problem": "Spectrum"})
    assert page.set("Spectrum", 1).is_stale
    assert "SAMPLEK" in page.click("Order").tables[0]["sequence"].head(2).tolist()
    assert len(page.charts) == 1
    assert "Nonsense" in page.set("Composition", "A[Nonsense]K").click("Order").text
    assert "not an MGF file" in page.upload("a,b\n").text
