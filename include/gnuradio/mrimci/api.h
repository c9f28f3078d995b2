// SPDX-License-Identifier: GPL-3.0-or-later
// Marks what the libraries export. Everything else in them is hidden.
#pragma once

// GNU Radio's attributes.h would do the same, but the core is built without GNU Radio.
#define MRIMCI_API __attribute__((visibility("default")))
