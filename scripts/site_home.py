"""An MkDocs hook that makes the README the site's home page, so that there is one text to keep true."""

import re
from pathlib import Path

from mkdocs.structure.files import File


def on_files(files, config):
    readme = Path(config.config_file_path).with_name("README.md").read_text(encoding="utf-8")
    # The site holds only docs/, so a link to another folder of the repository becomes plain text.
    readme = re.sub(r"\[([^]]*)\]\((?!docs/|https?:|#)[^)]*\)", r"\1", readme)
    files.append(File.generated(config, "index.md", content=re.sub(r'(?<=[("])docs/', "", readme)))
    return files
