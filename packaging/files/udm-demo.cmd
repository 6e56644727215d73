@echo off
rem Opens the station on a simulated dynamometer.
"%~dp0udm.exe" demo %* || pause
