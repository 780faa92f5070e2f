#include "host-sim/plant/plant.hpp"

#include <gmock/gmock.h>

#include <set>

namespace slot51::sim {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

/// The list of its drives, or the line and the cause.
std::string read(const std::string& text) {
  const auto result = read_plant(as_bytes(text));
  const DocumentError* error = std::get_if<DocumentError>(&result);
  return error != nullptr ? std::to_string(error->line) + ": " + error->cause
                          : list_plant(std::get<Plant>(result));
}

std::string wide(const std::u32string& text, size_t width, bool big_endian) {
  std::string bytes;
  for (const char32_t letter : text) {
    for (size_t index = 0; index < width; ++index) {
      bytes += static_cast<char>(letter >> 8 * (big_endian ? width - 1 - index : index));
    }
  }
  return bytes;
}

const std::string kBelt =
    "Förder: --bus modbus --drive acs550 --listen 127.0.0.1:5020 --set 22.02=50 --set 11.05=900\n";

TEST(Plant, IsTheSameInEveryEncoding) {
  const std::u32string text =
      U"[[drive]]\r\nname = 'Förder'\r\nmodel = 'acs550'\r\nset = {22.02 = 50, 11.05 = 900}\r\n";
  for (const size_t width : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      EXPECT_EQ(read(wide(text, width, big_endian)), kBelt);
      EXPECT_EQ(read(wide(U"\uFEFF" + text, width, big_endian)), kBelt);
    }
  }
  EXPECT_THAT(read(wide(text, 2, false) + "x"), StartsWith("5: it begins as UTF-16LE"));
  EXPECT_THAT(read(wide(text, 1, false)), StartsWith("2: a letter here is in an old code page"));
}

TEST(Plant, IsTheSameHoweverItIsTyped) {
  for (const char* text : {
           "\xEF\xBB\xBF[[drive]]\nname='Förder'\nmodel='acs550'\nset={2202=50, 1105=900}",
           "# F\xF6rder\r[drive]\rname=' Förder '\rdrive='acs550'\rset={2202=50, 1105=900}\r\x1A",
           "FORMAT=1\n[[DRIVE]]\nNAME='Förder'\nModel='ACS550'\nBUS='Modbus'\n[DRIVE.SET]\n"
           "\"22.02\"=0x32\n11.05='900'",
           "model\u00A0= 'acs550'\nset='22.02=50'\n[[drive]]\nname='Förder'\nset=['11.05 = 900']",
       }) {
    EXPECT_EQ(read(text), kBelt) << text;
  }
}

TEST(Plant, KeepsTheZeroOfABareKeyAndTheOrderOfTheFile) {
  EXPECT_THAT(read("[[drive]]\n[drive.set]\n51.10 = 7\n22.03 = 8\n51.02 = 1\n"),
              HasSubstr("--set 51.10=7 --set 22.03=8 --set 51.02=1\n"));
}

TEST(Plant, OwnKeysReplaceTheDefaults) {
  EXPECT_EQ(read("bus='profibus'\npty='a'\nset={22.02=1, 22.03=2}\n"
                 "[[drive]]\n[[Drive]]\nserial='b'\nbaud=19200\nfactory=true\nset={22.02=3}"),
            "drive-1 (slave 3): --bus profibus --drive acs800 --pty a --set 22.02=1 --set 22.03=2\n"
            "drive-2 (slave 3): --bus profibus --drive acs800 --factory --serial b --set 22.03=2 "
            "--set 22.02=3\n");
}

TEST(Plant, CountsUp) {
  const std::string three = "\n[[drive]]\nname='p'\ncount=2\n[[drive]]\n";
  EXPECT_THAT(read("listen=6000" + three),
              HasSubstr("p-2: --bus modbus --drive acs800 --listen 127.0.0.1:6001\n"
                        "drive-3: --bus modbus --drive acs800 --listen 127.0.0.1:6002\n"));
  EXPECT_THAT(read("bus='devicenet'\npty='a'\nbaud=500000\naddress=9" + three),
              HasSubstr("drive-3 (MAC ID 11): --bus devicenet --drive acs800 --pty a "
                        "--switches 139\n"));
  EXPECT_THAT(read("bus='powerlink'\ntap='a'\naddress=237\nmac='02:00:00:00:00:ff'" + three),
              HasSubstr("(node 239): --bus powerlink --drive acs800 --tap a "
                        "--mac 02:00:00:00:01:01 --set 51.03=239\n"));
  EXPECT_THAT(read("iface='a'\naddress='10.1.0.254/16'" + three),
              HasSubstr("(IP address 10.1.1.0): --bus modbus --drive acs800 --iface a "
                        "--set 51.03=0 --set 51.04=10 --set 51.08=255 --set 51.05=1 "
                        "--set 51.09=255 --set 51.06=1 --set 51.10=0 --set 51.07=0 "
                        "--set 51.11=0\n"));
}

TEST(Plant, AThousandDrivesHaveAThousandSerialNumbers) {
  const Plant plant = std::get<Plant>(read_plant(as_bytes("[[drive]]\ncount=1000\ntap='a'")));
  std::set<uint32_t> serials;
  for (const PlantDrive& drive : plant.drives) {
    serials.insert(serial_number(drive.options));
  }
  EXPECT_EQ(serials.size(), 1000U);
}

TEST(Plant, AFlawHasItsLineAndCause) {
  const std::string drive = "[[drive]]\n";
  const std::string profibus = "bus='profibus'\npty='a'\n";
  std::string deep = "a";
  for (int count = 0; count < 100'000; ++count) {
    deep += ".a";
  }
  for (const auto& [text, error] : std::vector<std::pair<std::string, std::string>>{
           {"", "0: it has no drives"},
           {drive + std::string(1 << 20, '\n'), "0: it is over 1 MiB"},
           {drive + "count=1000\n" + drive, "3: a plant has at most 1,000 drives"},
           {drive + "count=0", "2: count must be 1 or more"},
           {"new=1\nformat=2\n", "2: this format is for a later release"},
           {drive + "nmae='a'", "2: there is no key 'nmae'; there are name, "},
           {drive + "name='a'\nName='b'", "3: name is given on line 2 already"},
           {drive + "name='../a'", "2: a name has at most 64 bytes, no slash"},
           {drive + "name=\"a\\nb\"", "2: name must not be empty, or have control"},
           {drive + "name=“a”", "2: column 6 has a character that may only stand within"},
           {drive + "bus=modbus", "2: this is not TOML"},
           {drive + "bus='lon'", "2: this build has no bus 'lon'"},
           {deep + "=1", "1: a key or a value has too many dots"},
           {"[[[drive]]]", "1: this is not TOML"},
           {drive + "set={22.1=5}", "2: '22.1' is not a parameter number"},
           {drive + "set={51.18=22.10}", "2: 51.18 takes the fieldbus integer"},
           {drive + "set=[22.10]", "2: write parameters as"},
           {drive + "[drive.set]\n1.02=0", "3: 01.02 (Speed) is read-only"},
           {drive + "[drive.set]\n\"01.02\"=0", "3: 01.02 (Speed) is read-only"},
           {drive + "[drive.set]\n22.02=1\n2202=2", "4: 22.02 is set on line 3 already"},
           {drive + "set={22.02=18001}", "2: 22.02 (Acceleration time 1) takes 0 to 18000"},
           {drive + "[[Drive]]\n[drive.set]\n22.02=1",
            "4: spell this table's 'drive' as on line 2"},
           {drive + "name='a'\n" + drive + "name='A'", "4: 'A' and 'a' (line 1) would both have"},
           {drive + "count=3\n" + drive + "listen=5022",
            "4: 'drive-4' and 'drive-3' (line 1) would both have the port 127.0.0.1:5022"},
           {drive + drive + "listen='0.0.0.0:5020'", "3: 'drive-2' and 'drive-1' (line 1) would"},
           {drive + "count=2\nlisten=65535", "3: the ports count up past 65535"},
           {drive + "bus='profibus'", "1: PROFIBUS DP needs a key for one of pty, serial"},
           {drive + "pty='a'", "2: --pty is not for Modbus/TCP"},
           {profibus + drive + drive + "pty='./a'\nswitches=3",
            "4: 'drive-2' and 'drive-1' (line 3) would both have slave 3"},
           {profibus + drive + "count=3\naddress=125",
            "5: a PROFIBUS address is 0 to 126, not 127"},
           {profibus + drive + "address=5\nswitches=6", "4: switches or set keep 'drive-1' from"},
           {profibus + drive + drive + "bus='devicenet'", "4: 'drive-1' (line 3) has another bus"},
           {drive + "bus='profibus'\nserial='a'", "1: give the rate of this serial line"},
           {drive + "bus='devicenet'\npty='a'\nswitches=64", "1: the drive is set to 250000 bit/s"},
           {"tap='a'\n" + drive + "switches=9\n" + drive + "address='192.168.0.9'",
            "5: 'drive-2' and 'drive-1' (line 2) would both have IP address 192.168.0.9"},
           {drive + "tap='a'\ncount=9\naddress='10.0.0.250'", "4: IP address 10.0.0.255 is not"},
           {drive + "bus='profinet'\ntap='a'\nstation='a_b'", "4: 'a_b' is not a station name"},
       }) {
    EXPECT_THAT(read(text), StartsWith(error));
  }
}

}  // namespace
}  // namespace slot51::sim
