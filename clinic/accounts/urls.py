from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

urlpatterns = [
    path("sign-in/", auth.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path(
        "set-password/<uidb64>/<token>/",
        auth.PasswordResetConfirmView.as_view(
            template_name="accounts/set_password.html", post_reset_login=True, success_url=reverse_lazy("studies")
        ),
        name="set-password",
    ),
]
