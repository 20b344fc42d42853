# .NET for other platforms, laid out as its installer would. So the very assemblies that are built here run there.

# download ID VERSION prints the folder of a NuGet package.
download() {
  local project
  project=$(mktemp -d -p "$work")
  cat >"$project/download.csproj" <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
  <ItemGroup><PackageDownload Include="$1" Version="[$2]" /></ItemGroup>
</Project>
END
  [[ -f $restored/${1,,}/$2/.nupkg.metadata ]] || dotnet restore "$project" >&2 || return
  echo "$restored/${1,,}/$2"
}

# lay_out_runtime RID COMPILER... leaves the command as $work/RID/dotnet, or dotnet.exe.
lay_out_runtime() {
  local home=$work/$1 version framework pack
  version=$(property BundledNETCoreAppPackageVersion)
  for framework in Microsoft.AspNetCore.App Microsoft.NETCore.App; do
    pack=$(download "$framework.Runtime.$1" "$version")/runtimes/$1 || return
    mkdir -p "$home/shared/$framework/$version"
    find "$pack" -type f -exec cp -t "$home/shared/$framework/$version" {} +
  done
  cp "$pack"/native/*hostfxr.* "$home" && "${@:2}" -o "$home/dotnet" "$root/.ci/lib/dotnet.c" "$home"/*hostfxr.*
}
