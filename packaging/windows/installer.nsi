; A per-user installer: it needs no administrator, and writes only to the user's folders and registry.
; installers/windows.py defines VERSION, PROGRAM (the frozen folder), ICON and OUTPUT.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include MUI2.nsh

!define TITLE "VDF Studio"
!define WINDOW "$INSTDIR\vdfstudio-window.exe"
!define FILE_TYPE "VDFStudio.Project"
!define CLASSES "Software\Classes"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\VDFStudio"
!define APP_PATH_KEY "Software\Microsoft\Windows\CurrentVersion\App Paths\vdfstudio.exe"

Name "${TITLE}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\${TITLE}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_LICENSE "${PROGRAM}\LICENSE.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows will not open a running program for writing, which tells without changing anything.
!macro WaitUntilClosed FILE LABEL
  retry_${LABEL}:
  IfFileExists "${FILE}" 0 closed_${LABEL}
  ClearErrors
  FileOpen $0 "${FILE}" a
  IfErrors 0 opened_${LABEL}
    MessageBox MB_RETRYCANCEL "${TITLE} is running. Close it, then retry." /SD IDCANCEL IDRETRY retry_${LABEL}
    Abort
  opened_${LABEL}:
  FileClose $0
  closed_${LABEL}:
!macroend

; Removes only what this installer wrote, so that a project saved in the folder survives.
!macro RemoveProgram
  !insertmacro WaitUntilClosed "${WINDOW}" window
  !insertmacro WaitUntilClosed "$INSTDIR\vdfstudio.exe" command
  Delete "${WINDOW}"
  Delete "$INSTDIR\vdfstudio.exe"
  IfFileExists "$INSTDIR\_internal\vdfstudio\*.*" 0 +2
    RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"  ; SHCNE_ASSOCCHANGED
!macroend

Section Install
  !insertmacro RemoveProgram  ; an earlier version's libraries must not mix with these
  SetOutPath "$INSTDIR"
  File /r "${PROGRAM}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath "$DOCUMENTS"  ; becomes the shortcut's working folder
  CreateShortcut "$SMPROGRAMS\${TITLE}.lnk" "${WINDOW}"
  WriteRegStr HKCU "${APP_PATH_KEY}" "" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.vdf" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "${TITLE} project"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro RefreshFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${TITLE}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW},0"
  WriteRegStr HKCU "${UNINSTALL_KEY}" Publisher "The ${TITLE} contributors"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\${TITLE}.lnk"
  DeleteRegKey HKCU "${APP_PATH_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"

  ReadRegStr $0 HKCU "${CLASSES}\.vdf" ""
  StrCmp $0 "${FILE_TYPE}" 0 +2  ; another program may have taken the suffix since
    DeleteRegValue HKCU "${CLASSES}\.vdf" ""
  DeleteRegKey /ifempty HKCU "${CLASSES}\.vdf"
  !insertmacro RefreshFileTypes
SectionEnd
