"""A disk image from which the app is dragged to Applications."""

from __future__ import annotations

import shutil
from pathlib import Path

from installers.project import NOTICES, TITLE, fresh_folder, release_name, run

BUNDLE_ID = "vdfstudio.VDFStudio"
PROJECT_TYPE = f"{BUNDLE_ID}.project"
INFO_PLIST = {
    "LSMinimumSystemVersion": "14.0",  # PySide6's
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": PROJECT_TYPE,
            "UTTypeDescription": f"{TITLE} project",
            "UTTypeConformsTo": ["public.json"],
            "UTTypeTagSpecification": {"public.filename-extension": ["vdf"]},
        }
    ],
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": f"{TITLE} project",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [PROJECT_TYPE],
        }
    ],
}


def build(program: Path, work: Path, output: Path) -> list[Path]:
    stage = fresh_folder(work / "image")
    run("ditto", program.with_name(f"{TITLE}.app"), stage / f"{TITLE}.app")  # keeps links and signatures
    for name in ("LICENSE.txt", NOTICES):
        shutil.copyfile(program / name, stage / name)
    (stage / "Applications").symlink_to("/Applications")
    target = output / f"{release_name('macos')}.dmg"
    run("hdiutil", "create", "-ov", "-format", "ULMO", "-volname", TITLE, "-srcfolder", stage, target)
    return [target]
