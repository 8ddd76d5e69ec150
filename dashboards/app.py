"""The script that Streamlit runs for each visitor and each click: the frame around the pages."""

_PAGES = {
    "heat": ("Heat scheduling", "thermostat"),
    "check": ("Check a plan", "fact_check"),
    "calibration": ("Calibration", "tune"),
    "chains": ("Splits", "link"),
    "census": ("Census", "tag"),
}


def main() -> None:
    import streamlit as st

    # The browser would fetch a Material icon in this place from Google.
    st.set_page_config(page_icon="\N{THERMOMETER}", layout="wide")
    pages = [
        st.Page(f"screens/{name}.py", title=title, icon=f":material/{icon}:", url_path=name)
        for name, (title, icon) in _PAGES.items()
    ]
    st.navigation(pages, position="top").run()


# Each solving process imports this script too, and has no use for Streamlit.
if __name__ == "__main__":
    main()
