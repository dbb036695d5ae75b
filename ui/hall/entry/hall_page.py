"""The script that Streamlit runs on every click."""

from ui.hall.frame import show

if __name__ == "__main__":
    show()
