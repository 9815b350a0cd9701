from django.urls import path

from clinic.accounts.views import entry, own, people
from clinic.studies.views import members

urlpatterns = [
    path("sign-in/", entry.sign_in, name="sign-in"),
    path("sign-in/code/", entry.code, name="sign-in-code"),
    path("sign-out/", entry.sign_out, name="sign-out"),
    path("forgotten-password/", entry.forgotten, name="forgotten-password"),
    path("set-password/<uidb64>/<token>/", entry.SetPassword.as_view(), name="set-password"),
    path("memberships/<int:pk>/invite/", members.invite_again, name="member-invite"),
    path("account/", own.account, name="account"),
    path("account/signed-in/", own.still_signed_in, name="still-signed-in"),
    path("account/password/", own.password, name="password-change"),
    path("account/email/", own.email, name="email-change"),
    path("account/second-factor/", own.turn_on, name="second-factor-on"),
    path("account/second-factor/remove/", own.turn_off, name="second-factor-off"),
    path("account/recovery-codes/", own.recovery_codes, name="recovery-codes"),
    path("people/", people.index, name="people"),
    path("people/add/", people.add, name="person-add"),
    path("people/<int:pk>/deactivate/", people.deactivate, name="person-deactivate"),
    path("people/<int:pk>/reactivate/", people.reactivate, name="person-reactivate"),
    path("people/<int:pk>/unlock/", people.unlock, name="person-unlock"),
    path("people/<int:pk>/link/", people.link, name="person-link"),
    path("people/<int:pk>/second-factor/", people.remove_second_factor, name="person-second-factor"),
]
