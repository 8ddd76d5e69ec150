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


def test_a_chain_with_a_split_missing_is_offered_a_partial_answer(visit):
    page = visit("chains", **{"splits.problem": "Chain"})
    page.upload("weight\n2\n30\n500\n7000\n", label="Units")
    page.upload("split\n2\n532\n", label="Splits").click("Reconstruct")
    assert "partial" not in page.text
    (chain,) = page.click("Explain the most").tables[0]["units in order"]
    assert sorted(chain.split()) == ["2", "30", "500", "7000"]


def test_a_spectrum_is_ordered_by_its_composition(visit):
    page = visit("chains", **{"splits.problem": "Spectrum"})
    assert page.set("Spectrum", 1).is_stale
    assert "SAMPLEK" in page.click("Order").tables[0]["sequence"].head(2).tolist()
    assert len(page.charts) == 1
    assert "Nonsense" in page.set("Composition", "A[Nonsense]K").click("Order").text
    assert "Check the input" in page.upload("a,b\n").markdown


def test_a_spectrum_is_decoded_by_a_typed_or_uploaded_design(visit, tmp_path):
    page = visit("chains", **{"splits.problem": "Spectrum"}).set("Spectrum", 1)
    page.set("What is known", "Library design").set("Residues of your own", "Nle=113.08406")
    page.set("Design", "ST/AG/MF/PV/Nle,A/ED/KR").click("Order")
    assert page.tables[0]["sequence"][0] == "SAMPX[Nle]EK"
    assert 50 < float(page.figures["Probability"].rstrip("%")) <= 100
    assert len(page.tables[1]) == 6
    design = "position,residue\n" + "".join(f"{at},{x}G\n" for at, x in enumerate("SAMPLEK", 1))
    (tmp_path / "design.csv").write_text(design)
    assert not page.set("Design", str(tmp_path / "design.csv")).click("Order").tables
    assert page.upload(design, label="design").click("Order").tables[0]["sequence"][0] == "SAMPLEK"
