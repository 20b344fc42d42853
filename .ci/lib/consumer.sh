# Using the packages from outside the checkout.

# From here on, LshIndex's packages come only from $work/feed, never from NuGet's cache. All others are those already restored.
isolate() {
  local restored
  restored=$(property NuGetPackageRoot)
  export NUGET_PACKAGES=$work/packages
  mkdir "$NUGET_PACKAGES"
  find "$restored" -mindepth 1 -maxdepth 1 -not -name 'lshindex*' -exec ln -s -t "$NUGET_PACKAGES" {} +
  cat >"$work/nuget.config" <<END
<configuration>
  <packageSources>
    <clear />
    <add key="built" value="$work/feed" />
    <add key="restored" value="$restored" />
  </packageSources>
  <fallbackPackageFolders><clear /></fallbackPackageFolders>
  <packageSourceMapping>
    <clear />
    <packageSource key="built"><package pattern="LshIndex*" /></packageSource>
    <packageSource key="restored"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
END
}

# probe_on_packages build|publish VERSION NAME [OPTION...] makes tests/LshIndex.Probe from those packages, in $work/NAME.
probe_on_packages() {
  dotnet "$1" "$root/tests/LshIndex.Probe" "-p:OnPackages=$2" "-p:RestoreConfigFile=$work/nuget.config" -p:RunAnalyzers=false \
    --artifacts-path "$work/$3.build" --output "$work/$3" "${@:4}"
}
