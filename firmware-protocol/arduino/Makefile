# make                                     both images, in $(BUILD)
# make flash ADC=ads1256 PORT=/dev/ttyUSB0 add UPLOAD_BAUD=57600 for a Nano with the old boot loader
# make rig                                 the test programs, for this computer

BUILD ?= build
ADC ?= onboard
PORT ?= /dev/ttyACM0
UPLOAD_BAUD ?= 115200
ARDUINO_AVR ?= /usr/share/arduino/hardware/arduino/avr

SOURCES := $(wildcard udm/*.c)
HEADERS := $(wildcard udm/*.h)
AVR = -mmcu=atmega328p -DF_CPU=16000000L -Os -flto -ffunction-sections -fdata-sections \
	-Wl,--gc-sections -DUSE_ADS1256=$(if $(filter ads1256,$*),1,0)
STRICT := -Wall -Wextra -Werror
IMAGES := $(BUILD)/onboard $(BUILD)/ads1256

all: $(IMAGES:=.hex)

$(IMAGES:=.elf): $(BUILD)/%.elf: main.c $(SOURCES) $(HEADERS) | $(BUILD)
	avr-gcc $(AVR) -std=gnu11 $(STRICT) main.c $(SOURCES) -o $@

$(BUILD)/%.hex: $(BUILD)/%.elf
	avr-objcopy -O ihex -R .eeprom $< $@

flash: $(BUILD)/$(ADC).hex
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -D -U flash:w:$<:i

# The sketch as the Arduino IDE builds it: as C++, linked with the whole core as an archive.
CORE := $(ARDUINO_AVR)/cores/arduino
IDE = $(AVR) -DARDUINO=10819 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR -DDECIMAL_DIG=__DECIMAL_DIG__ \
	-I$(CORE) -I$(ARDUINO_AVR)/variants/standard
IDE_CXX := -std=gnu++11 -fpermissive -fno-exceptions -fno-threadsafe-statics

$(BUILD)/core.a: | $(BUILD)
	mkdir -p $(BUILD)/core
	cd $(BUILD)/core && avr-gcc -c $(IDE) -w -std=gnu11 $(CORE)/*.c
	cd $(BUILD)/core && avr-g++ -c $(IDE) -w $(IDE_CXX) $(CORE)/*.cpp
	avr-gcc-ar rcs $@ $(BUILD)/core/*.o

$(IMAGES:=-ide.elf): $(BUILD)/%-ide.elf: udm/udm.ino $(SOURCES) $(HEADERS) $(BUILD)/core.a
	avr-g++ -c $(IDE) $(IDE_CXX) -include Arduino.h -x c++ $< -o $(BUILD)/$*-sketch.o
	avr-gcc $(IDE) -std=gnu11 $(BUILD)/$*-sketch.o $(SOURCES) $(BUILD)/core.a -lm -o $@

rig: $(BUILD)/rig $(BUILD)/golden

$(BUILD)/rig: rig/rig.c rig/ads1256_model.c rig/ads1256_model.h | $(BUILD)
	$(CC) -std=gnu2x -O2 $(STRICT) -isystem /usr/include/simavr $(filter %.c,$^) -lsimavr -lm -o $@

$(BUILD)/golden: rig/golden.c udm/codec.c udm/codec.h | $(BUILD)
	$(CC) -O1 $(STRICT) -fsanitize=address,undefined -fno-sanitize-recover $(filter %.c,$^) -o $@

$(BUILD):
	mkdir -p $@

.PHONY: all flash rig
